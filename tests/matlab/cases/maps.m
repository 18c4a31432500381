m = containers.Map(); n = m; n('b') = 1; m('a') = 'x'; res = {keys(m), values(m), m.isKey('b'), isKey(m, {'z'}), double(m.Count)};
m = containers.Map([3 1], {'c', 'a'}); remove(m, 3); res = {m.keys(), m(1), length(m)};
m = containers.Map('KeyType', 'double', 'ValueType', 'any'); res = m(1);
