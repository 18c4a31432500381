n = tempname; f = fopen(n, 'w'); fprintf(f, '%d %d\n', 1:4); fputs(f, 'end'); fclose(f); f = fopen(n); res = {fgetl(f), ftell(f), fgets(f), feof(f), fgetl(f), feof(f), fgetl(f), fileread(n)}; fclose(f); delete(n);
n = tempname; f = fopen(n, 'w'); fwrite(f, [1.5 2], 'double'); fclose(f); f = fopen(n); a = fread(f, Inf, 'double'); frewind(f); fseek(f, 8, 'bof'); res = {a, fread(f, 1, 'double')}; fclose(f); unlink(n);
n = tempname; dlmwrite(n, [1 2; 3 4], ' '); f = fopen(n); res = fscanf(f, '%f', [2 Inf]); fclose(f); delete(n);
res = {fopen('no such file'), stdout, stderr, evalc('printf(''%d'', 1); puts(''a''); fprintf(1, ''b''); disp(''c''); fdisp(1, ''d'')')};
