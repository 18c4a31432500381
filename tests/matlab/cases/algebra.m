A = [4 1 0; 2 3 1; 0 -1 5]; res = {inv(A), inverse(2), det(A), trace(A), rank(A), cond(A), cond(A, 1), rcond(A), linsolve(A, [1; 2; 3]), det([]), inv([]), inv([1 2; 2 4])};
res = inv([1 2 3; 4 5 6; 7 8 9.000000000000002]); % refused
res = inv([1 2 3]);
A = [1 2; 2 4; 3 6]; N = null(A); O = orth(A); res = {pinv(A), rank(A), rank(A, 100), N * N', O * O', null(eye(2)), pinv(0), null([1 1 1])};
A = [1 -2; 3 4]; v = [3 -4]; res = [norm(A), norm(A, 1), norm(A, Inf), norm(A, 'fro'), norm(v), norm(v, 1), norm(v, 'inf'), norm(v, -Inf), norm(v, 3), norm([]), norm([1 NaN]), vecnorm(A), vecnorm(A, 1, 2)'];
res = {norm([3e200 4e200]), dot([1 2], [3; 4]), dot([1 2; 3 4], [1 2; 3 4]), dot([1i 2], [1i 2]), dot([1 2; 3 4], [1 2; 3 4], 2), cross([1 2 3], [4 5 7])};
A = [1 2; 0 1]; res = [issymmetric(A), issymmetric(A + A'), ishermitian([1 1i; -1i 2]), istriu(A), istril(A), isdiag(A), isdiag(eye(2))];
A = [4 1; 2 3]; res = {expm(A), logm(A), sqrtm(A), sqrtm([2 1; 1 2]), sqrtm([1 2; 3 -4]), expm(0)};
A = [0.5 0.4; -0.3 0.8]; Q = [2 1; 1 3]; res = {dlyap(A, Q), lyap(-A, Q), sylvester(A, Q, [1 2; 3 4]), dlyap(A, 0.5, [1; 2]), lyap(A, 0.5, [1; 2])};
res = dlyap(1, 1); % refused
[X, L, G] = dare([1 1; 0 0.9], [0; 1], eye(2), 2); res = {X, sort(abs(L)), G};
A = [4 1; 1 3]; [R, p] = chol([1 2; 2 1]); res = {chol(A), chol(A, 'lower'), chol([4 1; 99 3]), R, p};
res = chol([1 2; 2 1]);
[V, D] = eig([4 1; 2 3]); [W, E] = eig([2 1 0; 1 3 1; 0 1 5]); res = {V, D, W, E, eig([0 1; -2 0.5]), eig([]), eig([1 2; 3 4], 'matrix')};
A = [1 2; 3 4]; B = [2 1; 0 1]; [V, D] = eig(A, B); [W, E] = eig([2 1; 1 3], [2 0.5; 0.5 1]); res = {V, D, W, E, abs(eig(A, [1 0; 0 0]))};
A = [1 2; 3 4; 5 7]; [U, S, V] = svd(A); [P, T, Q] = svd(A, 0); [a, b, c] = svd(A', 'econ'); res = {svd(A), U, S, V, P, T, Q, a, b, c};
A = [1 2; 3 4; 5 7]; [Q, R] = qr(A); [q, r] = qr(A, 0); [a, b, P] = qr(A); [c, d, p] = qr(A, 0); res = {Q, R, q, r, a, b, P, p, triu(qr(A))};
A = [1 2 0; 3 4 1; 5 7 9]; [L, U, P] = lu(A); [l, u] = lu(A); [a, b, p] = lu(A, 'vector'); res = {L, U, P, l, u, p(:), lu(A)};
A = [1 2 0; -3 1 1; 0.5 0 0.2]; [U, T] = schur(A); [V, S] = schur(A, 'complex'); [P, H] = hess(A); res = {U, T, V * S * V', istriu(S), P * H * P', ordeig(T)};
[U, T] = schur([2 1 0; 0.1 0.5 1; 0 0.2 3]); [V, S] = ordschur(U, T, abs(diag(T)) < 1); res = {diag(S), V * S * V'};
A = [1 2 0; 3 4 1; 0 1 0.5]; B = [2 0 1; 0 1 0; 1 0 3]; [a, b, Q, Z] = qz(A, B); res = {real(Q' * a * Z'), real(Q' * b * Z'), sort(abs(diag(a) ./ diag(b)))};
A = [1 2 0; 3 4 1; 0 1 0.5]; B = [2 0 1; 0 1 0; 1 0 3]; [a, b, Q, Z] = qz(A, B); [a, b, Q, Z] = ordqz(a, b, Q, Z, 'udo'); res = {real(Q' * a * Z'), abs(ordeig(a, b)) > 1};
res = {roots([1 -3 2]), roots([0 1 0 1 0]), roots(3), poly([1 2]), poly([1 2; 3 4]), poly([1i -1i]), polyval([1 2 3], [0 1; 2 3]), polyder([1 2 3]), polyder(4), polyint([3 2], 1)};
x = [1 2 4 7]; y = [1 3 2 8]; [p, S] = polyfit(x, y, 1); [q, T, mu] = polyfit(x', y', 2); res = {p, S.normr, S.df, q, mu(:), polyval(q, 3, [], mu)};
res = {conv([1 2 3], [1 1]), conv([1; 2; 3], [1 1]), conv([1 2], [1; 1]), conv(1:4, [1 2], 'same'), conv(1:4, [1 2 3], 'valid'), conv([1 2], 1:5, 'same'), conv2([1 2; 3 4], [1 1]), conv2([1 2 3; 4 5 6], ones(2), 'same')};
[y, z] = filter([1 2], [2 -1 0.5], [1 2 3 4], [1 -1]); res = {y, z, filter(1, [1 -0.9], [1 0; 0 1; 0 0]), filter([1 1] / 2, 1, [1 2; 3 4], [], 2), filter(2, 1, 1:3), filter([1 1], 1, [1 NaN 2 3 4])};
x = [1 2 4 7 3]; res = {fft(x), ifft(fft(x)), isreal(ifft(fft(x))), fft(x, 3), fft([1 2; 3 5], [], 2), ifft([1 2i]), fftshift(x), ifftshift(x), fftshift([1 2; 3 4], 2)};
