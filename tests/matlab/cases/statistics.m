A = [1 5 2; 7 0 3; 2 2 9; 4 1 1]; res = {mean(A), mean(A, 2), mean([]), mean([true false]), median(A), median(A, 2), median([1 NaN 2]), mode([1 2 2 3 3]), mode(A), meansq(A)};
A = [1 5 2; 7 0 3; 2 2 9; 4 1 1]; res = {var(A), var(A, 1), var(A, 0, 2), std(A), std(A, 1, 2), std(A, [], 1), var(3), var([1i 2]), zscore(A), geomean(A + 1), harmmean(A + 1)};
A = [1 5 2; 7 0 3; 2 2 9; 4 1 1]; res = {skewness(A), skewness(A, 0), kurtosis(A), kurtosis(A, 0), kurtosis(A, 1, 2)};
A = [1 5 2; 7 0 3; 2 2 9; 4 1 1]; res = {quantile(A, [0 0.3 0.5 1]), quantile(A, 0.4, 2), prctile(A, [5 95]), prctile([1 NaN 4 2], [10 50]), iqr([1 5 2 8 9])};
A = [1 5 2; 7 0 3; 2 2 9; 4 1 1]; res = {cov(A), cov(A, 1), cov([1 2 4]), corr(A), corr(A(:, 1), A(:, 2:3)), corrcoef(A), corrcoef(A(:, 1), A(:, 2)')};
A = [1 5 2; 7 0 3; 2 NaN 9; 4 1 1; 0 3 3]; [r, p] = corrcoef(A, 'rows', 'complete'); res = {r, p(2:4), corrcoef(A, 'rows', 'pairwise')};
res = skewness([1 NaN 3 7]); % refused
x = [1 4 2 8 5 7]; res = {movmean(x, 3), movmean(x', [2 0]), movmedian(x, 3), movsum(x, 3), movmax(x, 3), movmin(x, 3), movvar(x, 3), movstd(x, 3)};
x = [1 4 2 8 5 7]; res = {detrend(x), detrend([x' x'.^2], 'constant'), detrend(x', 2), detrend(x, 0)};
X = [ones(6, 1) (1:6)']; y = [1 4 2 8 5 7]'; [b, c, r, d, s] = regress(y, X); [p, q, u] = ols(y, X); res = {b, c, r, s, p, q, u};
x = [-1 0 0.3 2 NaN]; res = {normpdf(x), normcdf(x, 1, 2), norminv(x), normpdf(0.3, 1, 2), normcdf(-8), normcdf(1, 0, 2, 'upper'), norminv(0.975, 1, [2 -1]), lognpdf(x), logncdf(x, 1, 2), logninv(x, 0, 0.5)};
x = [-1 0 0.3 1 2 NaN]; res = {unifpdf(x), unifcdf(x, 0, 4), unifinv(x, 2, 4), exppdf(x, 2), expcdf(x, 2), expinv(x, 2), betapdf(x, 2, 3), betacdf(x, 2, 3), betainv(x, 2, 3)};
x = [-1 0 0.3 1 2 NaN]; res = {gampdf(x, 2, 3), gampdf(0, 1, 2), gamcdf(x, 2, 3), gaminv(x, 2, 3), chi2pdf(x, 3), chi2cdf(x, 3), chi2inv(x, 3)};
x = [-1 0 0.3 1 2 NaN]; res = {tpdf(x, 4), tcdf(x, 4), tinv(x, 4), fpdf(x, 3, 5), fcdf(x, 3, 5), finv(x, 3, 5)};
x = [-1 0 0.3 1 2 5 6]; res = {binopdf(x, 5, 0.3), binocdf(x, 5, 0.3), binoinv([0.1 0.5 0.99 1], 5, 0.3), poisspdf(x, 2), poisscdf(x, 2), poissinv([0 0.1 0.5 0.99], 2), binopdf(0:1, 1, 0)};
res = {mvnpdf([1 2; 0 0], [0.5 1], [2 1; 1 3]), mvnpdf([1 2]), pdf('normal', 1, 0, 2), cdf('gamma', 1, 2, 3)};
res = {size(rand), size(rand(2)), size(randn(2, 3, 4)), size(randi(5, [1 3])), sort(randperm(4)), size(randperm(5, 2)), size(normrnd([1 2], 1)), size(mvnrnd([0 0], eye(2), 5)), size(randsample(5, 2)(:))};
rand('seed', 1); a = rand(1, 3); rand('seed', 1); b = rand(1, 3); randn('state', 2); c = randn; randn('state', 2); res = [a == b, c == randn];
rng(3); a = randn(2); s = rng; b = rand; rng(s); c = rand; rng(3); res = [all(all(a == randn(2))), b == c];
m = @(x) [mean(x) std(x)]; n = 1e5; res = [m(rand(n, 1)); m(randn(n, 1)); m(randi([2 5], n, 1)); m(normrnd(1, 2, n, 1)); m(lognrnd(0, 0.5, n, 1)); m(unifrnd(1, 3, n, 1)); m(exprnd(2, n, 1))]; % tolerance 2e-2
m = @(x) [mean(x) std(x)]; n = 1e5; res = [m(gamrnd(2, 1.5, n, 1)); m(chi2rnd(3, n, 1)); m(betarnd(2, 3, n, 1)); m(trnd(9, n, 1)); m(frnd(5, 20, n, 1)); m(binornd(5, 0.3, n, 1)); m(poissrnd(2, n, 1)); m(random('normal', 1, 2, [n 1]))]; % tolerance 2e-2
x = mvnrnd([1 2], [2 1; 1 3], 1e5); res = [mean(x); cov(x)]; % tolerance 2e-2
