res = fsolve(@(x) x^2 - 2, 1); % tolerance 1e-5
res = fsolve(@(x) x^2 - 2, -0.2, optimset('TolFun', 1e-14, 'TolX', 1e-14));
[x, f, flag] = fsolve(@(x) [2*x(1) - x(2) - exp(-x(1)); -x(1) + 2*x(2) - exp(-x(2))], [-5 -5], optimset('TolFun', 1e-14)); res = {x, size(f), flag > 0}; % tolerance 1e-6
res = fsolve('cos', 1); % tolerance 1e-5
res = fsolve(@(x) [x - 2; x^2 - 4; x^3 - 8], 1); % tolerance 1e-5
res = fsolve(@(x) sin(3*x), 0.9); % tolerance 1e-5
res = fsolve(@(x) x^2 + 1, 0.5 + 1i); % tolerance 1e-5
res = fsolve(@(k) 0.33*k^(-0.67) - 0.035, 1, optimset('TolFun', 1e-14, 'TolX', 1e-14)); % tolerance 1e-8
res = fsolve(@(x) x - 1, 0, optimset('OutputFcn', @(varargin) false)); % refused
res = fzero(@(x) x^3 - 2*x - 5, 2);
res = fzero(@cos, [1 2]);
res = fzero('sin', 3);
[x, f, flag] = fzero(@(x) exp(x) - 3, [0; 5], optimset('TolX', 1e-14)); res = [x f flag];
res = fzero(@(x) x, [0 1]);
res = fzero(@(x) x^2 + 1, [0 1]);
res = fminbnd(@(x) (x - 1)^2 + sin(x), -3, 4); % tolerance 1e-6
[x, f, flag] = fminbnd(@cos, 3, 4); res = [x f flag]; % tolerance 1e-6
res = fminsearch(@(x) 100*(x(2) - x(1)^2)^2 + (1 - x(1))^2, [-1.2 1], optimset('TolX', 1e-10, 'TolFun', 1e-14, 'MaxFunEvals', 1e4, 'MaxIter', 1e4)); % tolerance 1e-6
res = fminunc(@(x) (x(1) - 3)^2 + cosh(x(2) + 1) + x(1)*x(2)/4, [0; 0], optimset('TolFun', 1e-14, 'TolX', 1e-14)); % tolerance 1e-6
res = fmincon(@(x) (x(1) - 2)^2 + (x(2) - 1)^2, [0; 0], [1 1], 2); % tolerance 1e-5
res = lsqnonlin(@(p) p(1)*exp(p(2)*(0:3)') - [2; 2.7; 3.6; 5], [1; 0.1]); % tolerance 1e-4
res = lsqcurvefit(@(p, t) p(1)*exp(p(2)*t), [1; 0.1], (0:3)', [2; 2.7; 3.6; 5]); % tolerance 1e-4
o = optimset('tolx', 1e-3, 'Display', 'off'); o = optimset(o, 'MaxIter', 7); res = {o.TolX, optimget(o, 'MaxIter'), optimget(o, 'TolFun', 5), optimget(o, 'TolFun')};
o = optimset(optimset('TolX', 1), optimset('TolFun', 2)); res = [o.TolX o.TolFun];
res = optimset('NoSuchOption', 1); % refused
