n = tempname; csvwrite(n, [1.25 2; 3 4]); dlmwrite(n, [5 6], '-append', 'precision', '%.2f'); res = {fileread(n), csvread(n), csvread(n, 1, 1), dlmread(n, ',', [0 0 1 0])}; delete(n);
res = textscan(sprintf('h\na,1.5\nb,\nc,3\n'), '%s %f', 'Delimiter', ',', 'HeaderLines', 1);
n = tempname; dlmwrite(n, [1 2; 3 4], '\t'); [a, b] = textread(n, '%f %f'); res = {a, b, importdata(n), load(n)}; delete(n);
n = tempname; f = fopen(n, 'w'); fprintf(f, 'a,b\n1,2\n3,4\n'); fclose(f); a = importdata(n); res = {a.data, a.colheaders}; delete(n);
