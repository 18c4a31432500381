A = [1 5 2; 7 0 3]; res = {sum(A), sum(A, 2), sum(A, 3), sum([]), sum(zeros(0, 3)), sum(zeros(1, 0)), sum([true true]), sum('ab'), prod(A), prod(A, 2), prod([]), sumsq(A)};
A = [1 5 2; 7 0 3]; res = {cumsum(A), cumsum(A, 2), cumprod(A), cumprod([1 2 3]), cumsum([]), cummax([1 NaN 3 2]), cummin(A, 2), nansum([1 NaN; 2 3])};
A = [1 0 0; 7 0 3]; res = {any(A), all(A), any(A, 2), all(A, 2), any([]), all([]), any(zeros(0, 2)), all([1 NaN]), any([1 NaN])};
res = any([0 NaN]); % refused
A = [1 5 NaN; 7 5 NaN]; [a, b] = max(A); [c, d] = min(A, [], 2); res = {a, b, c, d, max([]), max(zeros(0, 3)), max([true false]), max('ab'), max([1i 2 -3])};
res = {max(1, 2), max(NaN, 1), min(1, NaN), max([1 5; 7 NaN], 3), min([1 2], [0; 3]), max([], 1), nanmax([1 NaN 3]), nanmin([1 NaN 3])};
res = max([1 2], [1 2 3]);
[a, b] = bounds([3 1 2]); res = {a, b, range([1 5; 7 0]), range([1 5; 7 0], 2)};
A = [1 5 2; 7 0 3]; res = {diff(A), diff(A, 1, 2), diff(A, 2, 2), diff([1 4 9], 2), diff(3), diff([]), diff([true false])};
res = sum([1 2], 'native'); % refused
[a, b] = sort([3 NaN 1 3]); [c, d] = sort([3 NaN 1 3], 'descend'); res = {a, b, c, d, sort([3 1; 2 4]), sort([3 1; 2 4], 2), sort('hello'), sort([true false]), sort([2i -1 1])};
[a, b] = sort({'b', 'B', 'ab', 'a', ''}); res = {a, b};
A = [2 1; 1 5; 2 0; 1 5]; [a, b] = sortrows(A); [c, d] = sortrows(A, [-1 2]); res = {a, b, c, d, sortrows(A, 2), sortrows(['ba'; 'ab']), sortrows({'b', 'x'; 'a', 'y'})};
res = {issorted([1 2 2]), issorted([2 1]), issorted({'a', 'b'}), tiedrank([10 30 10 20])};
[n, k] = histc([0 0.5 1 2 3 NaN], [0 1 2]); res = {n, k, histc([1 2; 2 2; 3 1], 1:3), histc([1; 2], 1:2), lookup([1 2 4], [0 1 3 9])};
[u, i, j] = unique([3 1 3 NaN NaN 2], 'first'); res = {u, i(:), j(:), unique([2 1; 1 2]), unique('hello'), unique([3 1 3], 'stable'), unique([true true])};
[u, i, j] = unique({'b'; 'a'; 'b'}, 'first'); [v, k] = unique([1 2; 0 5; 1 2], 'rows', 'last'); res = {u, i(:), j(:), v, k(:), unique({'b', 'a', 'b'}, 'stable')};
[u, a, b] = intersect([5 1 3], [3 4 5]); res = {u, a(:), b(:), intersect({'a', 'b'}, {'b', 'c'}), intersect([1 2; 3 4], [3 4; 5 6], 'rows'), intersect([5 1 3], [3 5], 'stable'), intersect([1; 2], [2 1])};
[u, a, b] = union([5 1], [3 4]); res = {u, a(:), b(:), union([1; 2], [2 3]), union({'b'}, {'a', 'b'}), union([5 1], [3 1], 'stable'), union([1 2], [0 1; 1 2], 'rows'), union({'b', 'c'}, 'a')};
[u, a] = setdiff([5 1 3], 3); res = {u, a(:), setdiff([1; 2], 1), setdiff({'a', 'b'}, 'a'), setdiff([5 1 3], 3, 'stable'), setdiff([1 2; 3 4], [1 2], 'rows'), setdiff(1:2, 1:2), setxor([1 2], [2 3])};
[a, b] = ismember([1 7; 3 NaN], [3 1 NaN]); [c, d] = ismember('b', {'a', 'b'}); [p, q] = ismember({'x'; 'a'}, {'a', 'b'}); res = {a, b, c, d, p, q, ismember(2, []), ismember('abc', 'ca'), ismember([], 1), ismember({'ab', 'a'}, 'ab'), ismember('a', {})};
[a, b] = ismember([1 2; 3 4], [3 4; 0 0], 'rows'); res = {a, b, ismember(['ab'; 'c '], {'c'}), ismember({'c'}, ['ab'; 'c '])};
