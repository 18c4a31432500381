% ---- Spaces, quotes and precedence
res = [1 -2, 3 - 4 (5)]';
a = 2; b = 3; res = {[a -b], [a - b], [a , -b], [a' b'], [a ' b'], [a (b)], [a ~b], [a ~= b], [a +b]};
a = [1 2; 3 4]; res = {a', a.', a'', a'*a, a.^2', -a', [a';a'], a(1,:)'};
res = [-2^2, 2^-1, -2^-2, 2^3^2, 2^-1^2, ~1 == 0, -1:2, 1:2+3, 1 < 2 == 1, 1 | 0 & 0, 6/2*3, 2\6];
res = [1. .5 1.e2 1e-2 1d2 1E+2 1./2 1.^2 2.*3 1.' 3i 2.5j];
res = {'it''s', '', '%', ';', '...', 'a"b', "a'b", "a\tb", "a""b"};
res = {1:0, 5:-2:0, 0:0.1:0.3, 0:0.25:1.1, 1:0:3, 2:2, 1.5:4, 0:Inf:1, -2:2};
res = {1:[3 5], []:3, 3:-1:3.5};
res = {@(x) x + 1, 2}; res = res{1}(res{2});
f = {@(x) x', @(x) [x -1]}; res = {f{1}([1 2]), f{2}(3)};
1 + 1; res = ans * 2;
x = 3; 7; x; res = ans;
res = {[1,2,], [1;2;], [;1], [], [ ], [[];[]], {}, {[]}};
res = [1 , 2 ; 3 , 4];
res = {[1 - 2], [1 -2], [1 + 2 -3], [NaN 1; 2 -NaN], [+1 -.5e1]};
% ---- Operators
res = {1, 'ab'; true, (-8)^(1/3)};
res = {true + true, -true, +true, 'a' + 1, 'ab' == 'ac', ~'a', ~0, ~[1 0], true * [1 2], true / false, true & 2, 0 | false};
res = [1/0, -1/0, 0/0, 0^0, 0^-1, Inf - Inf, 1^NaN, NaN^0, 2^1024, (-2)^1025, 1/-0];
res = {[1 2] + [10; 20], [1 2 3] .* [1; 2], [1 2] == [1; 2], zeros(0, 3) + 1, zeros(0, 3) + [1 2 3], [] + 1, [] == []};
res = [1 2 3] + [1 2];
res = [1 2] * [3 4];
res = {[1 2] * [3; 4], [1; 2] * [3 4], zeros(2, 0) * zeros(0, 3), [1 2; 3 4] \ [5; 6], [1 2] / [1 2; 3 5], [1 2; 3 4]^3, [1 2; 3 4]^-1, 2^[1 0; 0 2]};
res = {[1 1; 1 2; 1 4] \ [1; 2; 2], [2 1; 1 2]^0.5, 2 \ [2 4], [2 4] .\ 8};
res = [1 2; 2 4] \ [1; 2]; % refused
res = {[-8 8] .^ (1/3), [-2 2] .^ 2, [-2 0 2] .^ -1, 2 .^ [1 2], (-1) .^ [0.5 1], [4 9] .^ 0.5};
z = [1+2i 3-1i]; res = {z', z.', z * z', z .* z, z / 2, 1 ./ z, z .^ 2, z == 1+2i, z - [2i -1i], 1i^2};
res = {1 || error('no'), 0 && error('no'), 2 && 3, 'a' || 0};
if 1 | error('no'), res = 1; end
if 0 & error('no'), res = 1; else, res = 2; end
res = 0; if [], res = 1; end, if [1 1 0], res = 2; end, if 'a', res = res + 10; end, if [1 2; 3 4], res = res + 100; end
res = NaN & 1;
res = ~NaN;
res = {1} + 1;
s.a = 1; res = s == 1;
% ---- Putting together
res = {['ab' 'cd'], ['ab'; 'cd'], ['a' 66], [65 'a'; 'bc'], ['' 65], [[] 'a'], [true false], [true 2], [true []]};
res = ['ab'; 'c'];
res = [1 2; 3];
res = {[zeros(1, 0) 1], [zeros(1, 0); 1 2], [zeros(0, 2); 1 2], [zeros(2, 0) [1; 2]], [zeros(1, 0) zeros(1, 0)], [zeros(1, 0); zeros(1, 0)]};
c = {1, 2}; res = {[c, 3], [c; c], [c, {}], [c, []], [c, ''], [0, c], [c, {c}], [c, 'ab'], [c, [3 4]], [{}, []]};
c = {1, 2}; res = {c, c{:}};
c = {1, 2}; res = {c{:}; c{:}};
c = {}; res = {[c{:}], {c{:}, 1}, {c}, {c, 1}};
a.x = 1; a.y = 2; b.y = 3; b.x = 4; res = {[a b], [a; b], [a []], [[a b]; [b a]]};
a.x = 1; b.y = 2; res = [a b];
% ---- Reading elements
v = [1 2]; res = v(3);
v = [1 2]; res = v(0);
v = [1 2]; res = v(1.5);
A = [1 2 3; 4 5 6]; res = {A(2), A(:), A(:, 2), A(2, :), A(:, :), A([1 2; 3 4]), A([1 3]), A([1; 3]), A(2, [1 1]), A(:, :, 1), A(1, 2, 1), A()};
A = [1 2 3; 4 5 6]; res = {A([]), A([], :), A(:, []), A(zeros(1, 0)), A(zeros(0, 3)), A(1:0, 1), A(':', 1)};
v = [1 2 3]; w = v'; res = {v([1; 2]), w([1 2]), v([1 2; 3 1]), v([]), w([]), v(1:0), w(1:0), v(zeros(0, 1))};
x = 5; res = {x(1), x(1, 1), x([1 1]), x([1; 1]), x(:), x(true), x(false), x([]), x(1:0), x(1, :, 1), x(end)};
A = [1 2 3; 4 5 6]; res = {A(A > 2), A(A > 9), A([true false true]), A([false; true], :), A(:, [true false]), A(true), A(false)};
v = 1:4; w = v'; res = {v(v > 2), v(w > 2), w(v > 2), v(v > 9), w(w > 9), v([true true; false true])};
v = 1:3; res = v([false false false true]);
v = 1:3; res = v([true false false false]);
s = 'hello'; res = {s(1), s([1 end]), s(end:-1:1), s(:), s(s == 'l'), s([]), s(1:0), s([1; 2])};
m = ['abc'; 'def']; res = {m(2, :), m(:, 1), m(:)', m', m(end), m(:, end:-1:1)};
A = reshape(1:24, 2, 3, 4); res = {A(2, 3, 4), A(:, :, 2), A(1, :, :), A(:, 5), A(17), A(1, 1, :), A(:, :), A(end, end), A(end, end, end), A(:, :, :, 1)};
A = reshape(1:4, 1, 1, 4); res = {A([1 2]), A(:), A([1; 2]), A(A > 2)};
% ---- `end`
v = 10:10:50; w = [1 2]; res = [v(end), v(end - 1), v(w(end)), v(min(end, 9)), v([1 end]), v(end / 5), v(w(end) + end - 2), v(end')];
c = {1, [2 3 4], {5, 6}}; res = [c{end}{end}, c{2}(end), c{end - 1}(end - 1), numel(c(2:end))];
s(2).v = [1 2 3]; res = s(end).v(end);
s.v = [1 2]; s.v(end + 1) = 3; s.c = {}; s.c{end + 1} = 1; s.c{end}(end + 1) = 2; res = s;
s = struct('a', {}); s(end + 1).a = 1; s(end + 1).a = 2; s(end).a(end + 1) = 3; res = s;
A = [1 2]; A(end + 1, :) = [3 4]; A(:, end + 1) = 9; A(end, end) = 0; res = A;
v = 1:5; v(end) = []; v([1 end]) = []; res = v;
f = @(v) v(end); res = f([1 2 3]);
% ---- Assigning and growing
x(3) = 1; y(2, 3) = 1; z(2, 1, 2) = 1; t(2) = true; c{2} = 1; w(1:2) = 'ab'; res = {x, y, z, t, c, w};
x = [1; 2]; x(4) = 4; y = 1; y(3) = 3; z = []; z(2) = 2; res = {x, y, z};
x = []; y = zeros(2, 1); c = {}; for k = 1:5, x(end + 1) = k; y(end + 1) = k; c{end + 1} = 1:k; end, res = {x, y, c};
A = [1 2; 3 4]; A(7) = 1; res = A;
A = [1 2; 3 4]; A(3, 3) = 9; A(:, 1) = 0; A(2, :) = [7; 8; 9]; A([1 9]) = [5 6]; res = A;
A = zeros(2); A(:) = 1:4; B = A; B(:) = 7; C = A; C(C > 2) = 0; D = A; D(D > 2) = [8 9]; res = {A, B, C, D};
A = zeros(2); A(1, :) = [1 2 3]; res = A;
A = zeros(2, 3); A(:, :) = ones(3, 2); res = A;
A = []; A(:, 1) = [1 2 3]; B = []; B(1, :) = [1; 2]; C = []; C(:, :, 2) = [1 2; 3 4]; D(:, 2) = [1; 2]; E(2, :) = 5; res = {A, B, C, D, E};
A = zeros(0, 3); A(end + 1, :) = 1:3; B = zeros(0, 1); B(end + 1) = 4; res = {A, B};
A = ones(2); A(:, :, 2) = 2; A(1, 1, :) = [7 8]; A(:, 4) = [5 6]; res = A;
x = 1:3; x([]) = 5; x(zeros(1, 0)) = zeros(1, 0); x([1 1]) = [8 9]; res = x;
x = 1:3; x(2) = 2i; y = x; y(2) = 0; z = 1:2; z(1) = true; res = {x, y, z};
s = 'abc'; s(2) = 'X'; s(end + 1) = 'd'; s(2, :) = 'wxyz'; t = 'a'; t(3) = 'c'; res = {s, t};
s = 'abc'; s(2) = 65; res = s; % refused
t = [true false]; t(2) = 5; res = t; % refused
x = 1:3; e = []; x(2) = e; res = x;
x = 1:3; x(2) = {1}; res = x;
x = 1:3; x{2} = 1; res = x;
x = []; x(1) = true; y = []; y(1, :) = 'ab'; z = 1:2; z(1) = 'a'; s.b(2) = true; res = {x, y, z, s};
% ---- Deleting
v = 1:5; v(2) = []; w = (1:4)'; w([true false true false]) = []; x = 1; x(1) = []; y = 1:2; y([]) = []; z = 1:2; z(1:2) = []; res = {v, w, x, y, z};
A = reshape(1:9, 3, 3); B = A; B(2, :) = []; C = A; C(:, [1 3]) = []; D = A; D(:, :) = []; E = A; E(2) = []; F = A; F(:, []) = []; res = {B, C, D, E, F};
A = reshape(1:8, 2, 2, 2); A(:, :, 1) = []; res = A;
A = ones(3); A([1 5]) = []; res = A; % refused
A = ones(3); A(1, 2) = []; res = A;
c = {1, 2, 3}; c(2) = []; d = c; d{1} = []; s = struct('a', {1, 2}); s(1) = []; t = 'abc'; t(2) = ''; res = {c, d, s, t};
s.v = 1:3; s.v(1) = []; s.c = {1:3}; s.c{1}(end) = []; s.e = []; res = s;
v = 1:3; v(5) = []; res = v;
% ---- Structures and cells
s.a(3).b{2} = 4; res = s;
s.a.b.c = 1; n = 'x'; s.(n) = 2; s.([n 'y']).(n) = 3; res = {s, s.(n), s.('a').b};
s(2).a = 1; s(3).b = 2; s(1).a.c = 3; res = s;
s(2, 2).a = 1; res = {s, s(:, 2), s'};
s = struct('a', {1, 2, 3}); res = {[s.a], {s.a}, [s(2:3).a], [s([]).a], max(s(1:2).a), s([3 1])};
s = struct('a', {1, 2, 3}); [s.a] = deal(0); [s(1:2).a] = deal(4, 5); [s.b] = s.a; res = s;
s = struct('a', {1, 2, 3}); [s(2:3).b] = deal(7, 8); res = s;
s = struct('a', {1, 2}); s.a = 1; res = s;
s = struct('a', {1, 2}); s(3) = s(1); s(1) = struct('a', 9); res = s;
s = []; s.a = 1; t = []; t(2).a = 1; u = struct(); u(2).a = 1; v = struct([]); v(1).a = 1; res = {s, t, u, v};
s.a = 1; res = s.b;
x = 1; res = x.a;
c = cell(2); c{2, 1} = 'a'; c(1, :) = {1, 2}; c(:, 3) = {0}; c(3, 1) = {[]}; res = c;
c = {1, 'a', [1 2]}; [a, b] = c{1:2}; [c{1:2}] = deal(b, a); res = {c, c(2:3), c([]), c'};
c = cell(1, 2); [c{:}] = size(ones(2, 3)); [d{1:2}] = max([1 5 2]); res = {c, d};
c = {}; c{2}.a = 1; c{3}{2} = 2; c{1}(2) = 3; res = c;
c = {2, 1}; A = [1 2; 3 4]; A(c{:}) = 9; d = {':', 1}; res = {A(c{:}), A(d{:})};
c = {1, 2}; [a, b, d] = c{:}; res = a;
c = {1, 2, 3}; c(2) = 5; res = c;
c = {1, 2}; res = c{[false true]};
c = {1, 2}; res = c{:};
error(nargchk(1, 2, 1)); res = nthargout(2, @max, [1 5 2]);
[s.a, s.b, v(2), c{2}] = deal(1, 2, 3, 4); res = {s, v, c};
[~, k] = max([1 9 2]); [a b] = size(ones(2, 3)); [~, ~] = size(1); [c] = 4; res = [k a b c];
[a, b] = 1; res = a;
% ---- No other holder of a value sees it change
a = zeros(1, 3); a(1) = 1; b = a; a(2) = 2; b(3) = 3; res = {a, b};
a = zeros(1, 3); a(1) = 1; c = {a}; s.a = a; f = @() a; a(1) = 9; a(4) = 4; res = {c, s, f()};
a = zeros(2); a(1) = 1; b = a'; c = a(:); d = reshape(a, 1, 4); e = a(:, 1); a(1) = 9; b(2) = 8; c(3) = 7; d(4) = 6; e(2) = 5; res = {a, b, c, d, e};
res = {}; for k = 1:3, v = [0 0 0]; v(k) = k; res{k} = v; end
a = 1:3; res = []; for v = a, a(3) = 0; a(end + 1) = 1; res(end + 1) = v; end
A = zeros(2); A(1) = 1; for v = A, v(1) = 9; end, res = A;
s.a.v = zeros(1, 2); s.a.v(1) = 1; t = s; u = s.a; s.a.v(2) = 2; t.a.v(1) = 3; res = {s, t, u};
c = {zeros(1, 2), 1}; c{1}(1) = 1; d = c; e = c(1); g = c'; c{1}(2) = 2; d{1}(1) = 3; res = {c, d, e, g};
s(2).v = zeros(1, 2); s(2).v(1) = 1; t = s; u = s(2); s(2).v(2) = 2; s(1).v = 5; res = {s, t, u};
c = {1, 2}; c{1} = 0; c{2} = c; c{2}{1} = c; s.a = 1; s.b = s; s.b.c = s.b; res = {c, s};
c = cell(1, 2); c{1} = 0; c{2}(2) = 1; d = cell(1, 2); x = []; x(2) = 1; res = {c, d, []};
v = [3 1 2]; v(1) = 3; v(v) = v; w = 1:4; w(1) = 1; w(:) = w(end:-1:1); res = {v, w};
c = repmat({zeros(1, 2)}, 1, 2); c{1}(1) = 1; c{2}(2) = 2; [a, b] = deal(zeros(1, 2)); a(1) = 1; res = {c, a, b};
a = zeros(1, 2); a(1) = 1; b = +a; c = [a]; d = a(); e = double(a); a(2) = 2; res = {b, c, d, e};
% ---- Control
res = []; for k = [1 2; 3 4], res = [res; k']; end
res = {}; for k = {1, 'a'; 2, 'b'}, res{end + 1} = k; end
res = {}; for k = 'ab', res{end + 1} = k; end, for k = struct('a', {1, 2}), res{end + 1} = k; end, for k = (1:2)', res{end + 1} = k; end
res = 0; for k = [], res = 1; end, for k = 1:0, res = 2; end
res = []; for k = 0:0.1:0.3, res(end + 1) = k; k = 7; end, res(end + 1) = k;
res = []; for (k = 1:9) if k == 2 continue; end; if (k > 4) break; end; res(end + 1) = k; end
res = 0; for i = 1:3, for j = 1:3, if j > i, break, end, res = res + 1; end, end
for k = 1:Inf, if k > 3, break; end, end, res = k;
k = 0; while true, k = k + 1; if k < 3, continue; end, break; end, res = k;
res = []; for k = 1:4, if k == 1, r = 1; elseif k == 2, r = 2; else if k == 3, r = 3; else r = 4; end, end, res(k) = r; end
res = []; for v = {1, 2, 'a', 'bc', 9, true}, switch v{1}, case 1, r = 1; case {2, 'a'}, r = 2; case 'bc', r = 3; otherwise, r = 4; end, res(end + 1) = r; end
res = 0; switch 3, end, switch 3, case [], res = 1; case {}, res = 2; end, switch '', case '', res = res + 5; end
res = []; for k = 1:3, switch k, case 2, continue; case 3, break; end, res(end + 1) = k; end
if 1, res = 1 end
if (0) res = 1; else res = 2; end
res = 0; parfor k = 1:3, res = res + k; end
res = 1; if 0, while 1, end, end
v = 1:3; k = 0; try, while 1, k = k + 1; x = v(k); end, catch, res = k; end
v = 1:3; try, for k = 1:1e12, x = v(k); end, catch, res = k; end
% ---- Errors
try, error('my:id', 'value %d of %s', 3, 'x'); catch err, res = {err.message, err.identifier}; end
try, error('plain text'); catch err, res = {err.message, err.identifier}; end
try, error('%d items', 3); catch err, res = {err.message, err.identifier}; end
try, error(struct('message', 'm', 'identifier', 'a:b')); catch err, res = {err.message, err.identifier}; end
try, try, error('a:b', 'inner'); catch err, rethrow(err); end, catch outer, res = {outer.message, outer.identifier}; end
try, error('a:b', 'text'); catch, res = {lasterr, lasterror().identifier}; end
try, v = 1; v(2); catch err, res = ischar(err.message); end
try, v = 1; v(2); catch err, res = err.identifier; end % refused
res = 1; try, res = 2; error('x'); res = 3; end
res = 1; error('');
try, assert(1 == 2, 'a:b', 'n = %d', 2); catch err, res = {err.message, err.identifier}; end
assert(true); assert([1 2], [1 2.01], 0.1); res = 1;
try, no_such_function_(1); catch, res = 1; end
res = []; try, unwind_protect, res(1) = 1; error('x'); unwind_protect_cleanup, res(2) = 2; end_unwind_protect, catch, res(3) = 3; end_try_catch
res = []; for k = 1:2, unwind_protect, continue; unwind_protect_cleanup, res(k) = k; end_unwind_protect, end
warning('off', 'all'); lastwarn('text'); res = lastwarn();
% ---- Handles
a = 2; f = @(x) a * x; a = 3; g = @(x) @(y) f(x) + y; h = g(1); res = [f(1), h(10)];
f = @max; [a, k] = f([1 5 2]); g = @(v) max(v); [b, j] = g([7 1]); res = [a k b j];
f = @(varargin) numel(varargin); g = @(a, varargin) varargin; h = @(~, b) b; res = {f(), f(1, 2), g(1, 2, 3), h(1, 2)};
s.f = @(x) [x 2]; s.g = @() 7; c = {@abs}; res = {s.f(1), s.g(), c{1}(-1)};
f = @(x) x; res = f(1, 2);
res = {feval(@plus, 1, 2), feval('abs', -1), feval(str2func('@(x) x + 1'), 1), func2str(@abs), class(@abs)};
res = [nargin(@(a, b) 1), nargin(@(a, varargin) 1)];
f = @no_such_function_; res = 1;
sum = [4 5 6]; res = sum(2); clear sum; res(2) = sum([1 2]);
% ---- Evaluating text, and workspaces
eval('a = 1; b = a + 1;'); res = [a b eval('a + b')];
names = {'a', 'b'}; for k = 1:2, eval([names{k} ' = ' int2str(k) ' * 2;']); end, res = [a b];
[a, b] = eval('size(ones(2, 3))'); res = [a b];
eval('error(''x'')', 'res = 2;');
res = eval('error(''x'')', '3');
try, eval('1 +* 2'); catch, res = 1; end
eval('for k = 1:3, res(k) = k; end');
eval(sprintf('a = 1;\nres = a + 1; %% comment'));
res = evalc('fprintf(''%d'', 3)');
assignin('base', 'kept_', 4); res = evalin('base', 'kept_ + 1');
a = 1; b = 2; ab = 3; clear a; r = exist('a', 'var'); clear('a*'); res = [r exist('b') exist('ab') exist('no_such_')];
a = 1; b = 2; clear -x b; res = [exist('a', 'var') exist('b', 'var')];
a = 1; b = 2; clearvars a; res = who('a', 'b');
global g_; r = g_; g_ = 3; s = isglobal('g_'); clear g_; global g_; res = {r, s, g_}; clear -global g_
res = [isvarname('a1') isvarname('1a') isvarname('a b') isvarname(1) isvarname('for')];
% ---- Octave's spellings
x = 1; x += 2; x *= 3; x -= 1; x /= 2; x ^= 2; x++; ++x; x--; v = [1 2]; v(2) += 5; v .*= [2 3]; s.a = 1; s.a++; res = {x, v, s};
res = [1 != 2, !0, !(1 == 1), 2 ** 3]; # comment
k = 0; do k++; until k >= 3, res = k;
res = 0; for k = 1:2, if k, res++; endif, endfor, while res < 4, res++; endwhile, switch 1, case 1, res++; endswitch
res = {size(ones(2, 3))(2), [4 5 6](2), {1, 2}{2}, 'abc'(end), (1:3)'(2), struct('a', 1).a, abs([-1 -2])(end)};
a = b = 2; k = 1; v = [5 6 7]; if (n = numel(v)) > 2, res = [a b n v(k++) k v(++k)]; end
s.a = 1; s.b = 'x'; res = {}; for [v, k] = s, res(end + 1, :) = {k, v}; end
% ---- Runs of indices, and texts in double quotes
A = reshape(1:12, 3, 4); v = (1:4)'; res = {A(2:3, 2:4), A(2, 2:3), A([1 3], 1:2), A(2:4), v(2:3), v([2 3 3]), v([2 4 4]), A(1:2, :)};
A = zeros(3, 4); A(1) = 1; A(2:3, 2:4) = [1 2 3; 4 5 6]; A(1, 2:3) = [7; 8]; A(2:3, 1) = 9; v = A(1, :); v(2:3) = [0; 5]; v(4:5) = 1; res = {A, v};
A = zeros(2, 3); A(1) = 1; A(1:2, 1:3) = ones(3, 2); res = A;
v = 1:4; v(1) = 1; v(2:4) = v(1:3); res = v;
v = 1:4; res = v(1.5:3.5); % refused
s(2).("a") = 1; t.("b") = 2; res = {s, t, [t t], ["ab" 'c'], numel("a\n")};
c = {1, 2}; A = [1 2; 3 4]; res = A(c{1}, end);
c = {1, 2}; A = ones(2, 2, 3); res = A(c{:}, end); % refused
n = zeros(0, 0); n(:, :) = 1; res = n;
