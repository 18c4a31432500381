res = {cellfun(@numel, {'ab', []}), cellfun('isempty', {1; []}), cellfun('size', {[1 2]}, 2), cellfun('isclass', {1, 'a'}, 'char')};
[a, b] = cellfun(@max, {[1 3], [4 2]}); res = {a, b, cellfun(@(x, y) [x y], {'a'}, {'b'}, 'Uni', 0)};
res = cellfun(@(x) x(2), {[1 2], 3}, 'ErrorHandler', @(e, x) -e.index);
res = {arrayfun(@(s) s.a * 2, struct('a', {1, 2})), arrayfun(@(x) 1:x, [1; 2], 'UniformOutput', false), structfun(@(x) x + 1, struct('a', 1, 'b', 2))};
res = cellfun(@(x) [x x], {1});
