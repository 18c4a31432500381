% Octave needs the folders of Dynare's dseries on its path (OCTAVE_PATH) to answer these.
d = dates('1990Q3'); r = d:d+3; res = {double(r), char(r(end)), r(2) - d, r > d, d.freq, d.time, length(r), isdates(d), isdate('1990M13')};
res = {char(dates('1990Y') - 1), char(dates(12, 1990, 12) + 1), double(dates('1990M2', '1991M1')), char(max(dates('1990Q1'), dates('1991Q1'))), dates('1990Y').time};
s = dseries([1 2; 3 5; 6 9], '1990Q4', {'y', 'c'}); res = {s.c.data, s{'c', 'y'}.name, s.nobs, s.vobs, char(s.dates(end)), s(dates('1991Q1')).data, isdseries(s)};
s = dseries([1 2; 3 5; 6 9], '1990Q4', {'y', 'c'}); res = {s.lag.data, lead(s, 2).data, s(-1).data, diff(s).data, log(s).data, s.exp().data, qgrowth(s).data, char(s.lag.firstdate)};
a = dseries([1; 2], '2000Y', 'b'); b = dseries([3; 4], '2001Y', 'a'); c = [a b]; d = a * b + 1; res = {c.data, c.name, d.data, char(d.init)};
s = dseries([1; 2]); s.A = s / 2; res = {s.name, s.data, char(s.lastdate)};
s = dseries([1 2 3], '1Y', {'z', 'y', 'x'}); s.y = s.y * 2; res = {s.name, s.data};
s = dseries([1 2 3], '1Y', {'z', 'y', 'x'}); s{'y'} = s.y * 2; res = {s.name, s.data};
s = dseries([1 2 3], '1Y', {'z', 'y', 'x'}); s{'a'} = s.y * 2; res = {s.name, s.data};
s = dseries([1 2; 3 4], '1Y', {'z', 'y'}); t = dseries([5 6], '3Y', {'y', 'z'}); u = [s; t]; v = s - s{'y', 'z'}; res = {u.name, u.data, v.data, mean(s), s{2}.data};
