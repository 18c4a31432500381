res = {struct('a', {1, 2}, 'b', 'x'), struct('a', {{1}}), struct(), struct('a', {}), struct([])};
s = struct('b', 1, 'a', [4 5]); res = {fieldnames(s), numfields(s), isfield(s, {'a', 'z'}), isfield(1, 'a'), rmfield(s, 'b'), orderfields(s)};
s = struct('b', 1, 'a', [4 5]); res = {getfield(s, 'a', {2}), setfield(s, 'c', 'd', 3), struct2cell(s), struct2cell([s s])};
res = {cell2struct({1, 2; 3, 4}, {'a', 'b'}, 2), cell2struct({1; 2}, {'a'; 'b'}, 1)};
res = rmfield(struct('a', 1), 'b');
