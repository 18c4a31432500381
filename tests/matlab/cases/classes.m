res = {class(1), class({}), class(@sin), isa(1, 'numeric'), isa('a', 'char'), ischar(1), iscell({}), iscellstr({'a', 1}), isstruct(struct())};
res = {isstring('a'), is_function_handle(@sin), isobject(1), validatestring('r', {'red', 'green'})};
res = {isequal('a', 97), isequal({1, 'a'}, {1, 'a'}), isequal(struct('a', 1, 'b', 2), struct('b', 2, 'a', 1)), isequal(NaN, NaN), isequaln(NaN, NaN), isequal(1, 1, 2)};
