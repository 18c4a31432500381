res = {strfind('aaa', 'aa'), strfind({'ab', 'ba'}, 'a'), findstr('b', 'abb'), strrep('a_b_', '_', '\_'), strrep({'ab'}, 'a', 'c')};
res = {strrep('aaa', 'aa', 'b'), startsWith({'ab', 'ba'}, 'a'), endsWith('ab', {'x', 'b'}), startsWith('Ab', 'a', 'IgnoreCase', true)};
res = {strsplit('a  b'), strsplit('a,b;c', {',', ';'}), strjoin({'a', 'b'}), strjoin({'a', 'b'}, '\n')};
[a, b] = strtok('  ab cd'); [c, d] = strtok({'a_b'}, '_'); res = {a, b, c, d};
