res = {pi, e, Inf, -inf, NaN, nan(2, 1), true, false(1, 2), i, j, I, J, realmax, realmin, flintmax, pi(2)};
res = {eps, eps(0) > 0, eps([1 1000 -0.1]), eps('double'), eps(Inf)};
res = {zeros(2), ones(2, 3), zeros([1 0]), ones(2, 1, 2), zeros(-1, 2), ones, zeros(1, 2, 'double')};
res = zeros(2, 'int8'); % refused
res = single(1); % refused
res = int32(2.5); % refused
x = [-2 -0.5 0 0.5 2]; res = {log(x), log2(x), log10(x), log1p(x), sqrt(x), exp(x), expm1(x), abs(x), sign(x), cbrt(x)};
res = {log(-1), sqrt(-4), log(0), exp(1000), acos(2), asin(2), acos(-2), asin(-2), acosh(0.5), atanh(2), atanh(1)};
x = [-2 0.3 2]; res = {sin(x), cos(x), tan(x), sec(x), csc(x), cot(x), asin(x), acos(x), atan(x)};
x = [-2 0.3 2]; res = {sinh(x), cosh(x), tanh(x), sech(x), coth(x), asinh(x), acosh(x), atanh(x)};
res = {sind([30 180]), cosd([60 90]), deg2rad(90), rad2deg(1), atan2([1 -1], [-1; 0]), hypot(3, [4 0])};
x = [-2.5 -0.5 0.49999999999999994 1.5 2.5 NaN Inf]; res = {round(x), floor(x), ceil(x), fix(x), round(1.5 - 2.5i)};
res = {floor(-0.5), ceil(-0.5), fix(-1.7), floor(Inf), ceil(NaN), floor(1e300)};
res = {mod(0.3, 0.1), mod(-5, 3), mod(5, -3), mod(5, 0), mod([1 2 3.5], 2), mod(-1e-20, 1), rem(-5, 3), rem(5, 0), rem(0.3, 0.1)};
res = mod(3, Inf); % refused
z = [1+2i -3]; res = {real(z), imag(z), conj(z), angle(z), arg(z), abs(z), sign(z), complex(1, [2 3]), isreal(z), isreal('a'), isreal({})};
x = [1 NaN -Inf]; res = {isnan(x), isinf(x), isfinite(x), isnan(2), isfinite('a')};
res = {nthroot([-27 16], 3), nthroot(16, 4), pow2(3), nextpow2([100 0 1]), reallog(2), realsqrt(2), realpow(2, [1 0.5])};
res = realsqrt(-1);
[f, k] = log2([8 0.3]); res = [f k];
res = {double('ab'), double(true), logical([2 0])};
res = logical(NaN);
A = [1 2; 3 5]; res = {plus(A, 1), minus(A, 1), times(A, A), mtimes(A, A), rdivide(A, 2), ldivide(A, 2), mrdivide(A, A'), mldivide(A, [1; 0]), power(A, 2), mpower(A, 2)};
x = [1 2 0]; res = {eq(x, 1), ne(x, 1), lt(x, 1), gt(x, 1), le(x, 1), ge(x, 1), and(x, 1), or(x, 0), not(x), xor(x, [1; 0])};
res = {uminus(1), uplus(true), transpose([1i 2]), ctranspose([1i 2]), colon(1, 3), colon(5, -2, 0)};
