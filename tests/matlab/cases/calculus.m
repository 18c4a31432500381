res = [integral(@(x) exp(-x.^2), -Inf, Inf), integral(@sin, pi, 0), integral(@(x) 1 ./ sqrt(x), 0, 1), integral(@log, 0, 1), integral(@(x) x.^-2, 1, Inf), integral(@exp, -Inf, 0), integral(@abs, -1, 2, 'Waypoints', 0, 'AbsTol', 1e-12)]; % tolerance 1e-7
res = [quad(@(x) x.^2, 0, 3), quadl(@cos, 0, 1), quadgk(@(x) x .* lognpdf(x, 0, 0.3), 0, Inf), quadcc(@(x) abs(x - 0.3), 0, 1), quadv(@(x) [x x^2], 0, 1), quadl(@(x, a) a * x, 0, 1, 1e-8, [], 3), quadgk(@(x) exp(1i * x), 0, 1)]; % tolerance 1e-6
res = integral(@(x) [1 x; x^2 exp(x)], 0, 1, 'ArrayValued', true); % tolerance 1e-7
res = [integral2(@(x, y) x .* exp(y), 0, 1, 0, 2), quad2d(@(x, y) x + y, 0, 1, 0, @(x) 1 - x)]; % tolerance 1e-7
res = integral(@(x) 1 ./ x, 0, 1); % refused
A = [1 5 2; 7 0 3]; res = {trapz([1 4 9]), trapz([0 1 3], [1 4 9]), trapz(A), trapz([0 1 3], A, 2), trapz(0.5, [1 4 9]), cumtrapz([1 4 9]), cumtrapz([0; 2], A)};
[a, b] = gradient([1 5 2; 7 0 3]); [c, d] = gradient([1 5 2; 7 0 3], 2, 4); res = {a, b, c, d, gradient([1 4 9 16], 0.5), gradient([1; 4; 9], [0 1 3])};
[t, y] = ode45(@(t, y) [y(2); -y(1)], [0 1 2], [1 0], odeset('RelTol', 1e-9, 'AbsTol', 1e-10)); res = [t y]; % tolerance 1e-6
o = odeset('RelTol', 1e-6); f = @(t, y) -y; [~, a] = ode23(f, [0 1], 1, o); [~, b] = ode23s(f, [0 1], 1, o); [~, c] = ode15s(f, [0 1], 1, o); res = [a(end) b(end) c(end)]; % tolerance 1e-3
x = [0 1 3 4]; y = [2 5 1 3]; q = [-1 0 0.5 2 2.5 4 5 NaN]; res = {interp1(x, y, q), interp1(x, y, q', 'nearest'), interp1(x, y, q, 'previous'), interp1(x, y, q, 'next'), interp1(x, y, q, 'linear', 'extrap'), interp1(x, y, q(1:7), 'linear', 0), interp1(y, 1.5)};
x = [0 1 3 4 6]; y = [2 5 1 3 3]; q = [-1 0.5 2 7]; res = {interp1(x, y, q, 'spline', 'extrap'), interp1(x, y, q, 'pchip', 'extrap'), interp1(x', [y' x'], [0.5 2]), interp1(fliplr(x), y, [1 2; 3 4]), spline(x, y, q), pchip(x, y, q), spline(x, [0 y 1], q), spline(x, [y; x], q)};
p = spline([0 1 3 4], [2 5 1 3]); [b, c, n, k, d] = unmkpp(p); res = {b, c, n, k, d, ppval(p, [0.5; 5]), ppval(mkpp([0 1 2], [1 0; 2 1]), [0.5 1.5]), ppval(pchip(1:3, [1 4 9]), 2.5), ppval(spline(1:3, [1 4 9]), 5)};
V = [1 5 2; 7 0 3]; [X, Y] = meshgrid([0 1 3], [1 2]); res = {interp2(X, Y, V, [0.5 2 9], [1.5 1.2 1]), interp2([0 1 3], [1 2], V, [0.5 2], [1.5; 1.2]), interp2(V, 1.5, 1.5), interp2(X, Y, V, 2.2, 1.2, 'nearest'), interp2(X, Y, V, 9, 1, 'linear', 0)};
V = sin((1:4)' * (1:5)); res = {interp2(1:5, 1:4, V, 2.5, 1.5, 'spline'), interpn(1:4, 1:5, V, [1.5 2], [2.5 4.2]), interpn(1:2, 1:2, 1:2, reshape(1:8, 2, 2, 2), 1.5, 1.2, 1.9)};
