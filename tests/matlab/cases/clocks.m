res = {datenum(2020, 2, 29), datenum([2000 14 1 6 0 0]), datenum('2001-03-04', 'yyyy-mm-dd'), datevec(730000.5), eomday(2020, 2)};
res = {datestr(730000), datestr(730000.75), datestr(730000, 'yyyy/mm/dd'), datestr(730000, 29), etime([2020 1 2 0 0 1], [2020 1 1 0 0 0])};
tic; res = {toc >= 0, size(clock), now > 7e5, cputime >= 0, size(date)};
