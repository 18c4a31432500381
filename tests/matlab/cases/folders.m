[a, b, c] = fileparts('x/y.z.m'); res = {a, b, c, fullfile('a/', 'b', 'c.m'), fullfile('a', {'b', 'c'}), filesep, pathsep};
d = tempname; mkdir(d); n = fullfile(d, 'a.txt'); csvwrite(n, 1); copyfile(n, fullfile(d, 'b.txt')); movefile(n, fullfile(d, 'c.txt')); l = dir(fullfile(d, '*.txt')); res = {l.name, isfile(n), isfolder(d), isdir(tempdir)}; delete(fullfile(d, '*.txt')); rmdir(d);
