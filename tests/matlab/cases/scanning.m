res = {str2double({'1e3', ' -2.5 ', 'x', '1,000', 'Inf', '1 2', ''}), str2double('1+2i'), str2num('[1 2; 3 4]*2'), str2num('1 +')};
res = {sscanf('1 2.5 x', '%f'), sscanf('1990Q3', '%dQ%d'), sscanf('1 2 3', '%d', [2 Inf]), sscanf('a b', '%s'), sscanf('x 5', '%*s %d')};
