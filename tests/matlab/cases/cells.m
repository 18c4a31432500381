res = {cell(2), cell(1, 0), cell2mat({1, [2 3]; [4; 5], [6 7; 8 9]}), cell2mat({'a', 'bc'}), cell2mat({})};
res = {num2cell([1 2; 3 4]), num2cell([1 2; 3 4], 1), num2cell('ab'), mat2cell([1 2 3; 4 5 6], [1 1], [2 1])};
