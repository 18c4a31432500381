x = [-0.9 0 0.4]; res = {erf(x), erfc(x), erfcx(x), erfinv(x), erfcinv(x + 1), erf(0.5), erfc(5), erfinv([1 2])};
res = {gamma([0 0.5 5 -0.5 200]), gamma(5), gamma(-2.5), gamma(200), gammaln([0 0.5 100]), lgamma(3), psi([0.5 3]), psi(1, 2)};
res = {beta(2, [3 0.5]), betaln(200, 300), gammainc([0 1 3], 2), gammainc(1, 2, 'upper'), betainc([0 0.3 1], 2, 3), betainc(0.3, 2, 3, 'upper')};
res = {factorial([0 5 20 171]), nchoosek(5, 2), nchoosek(40, 20), nchoosek([2 4 6 8], 3), nchoosek('abc', 2), sortrows(perms([1 2 3]))};
res = nchoosek(2, 3);
res = {gcd(12, [18 -5 0]), lcm(4, [6 0]), primes(30), isprime([0 1 2 9 49 97])};
res = {bitand(12, [10 4]), bitor(12, 3), bitxor(5, 1), bitand(true, [true false]), bitshift([1 5], [3 -1]), double(bitget(5, 1:4))};
res = {bsxfun(@minus, [1 2; 3 4], [1 2]), bsxfun(@(a, b) a.^2 + b, [1; 2], [1 2 3]), bsxfun(@gt, [1; 3], [2 0]), bsxfun(@max, ones(2, 1, 2), [0 2])};
