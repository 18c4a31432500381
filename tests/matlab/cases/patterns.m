[s, e, te, m, t] = regexp('ab12 c3', '([a-z]+)(\d+)'); res = {s, e, te, m, t};
res = {regexp('a1b', '\d', 'split'), regexp('ab', 'x', 'match'), regexp('ab', 'x', 'match', 'once'), regexp('ab', 'x', 'once'), regexp('ab', 'x')};
res = {regexp({'ab', 'b'}, 'b', 'once'), regexpi('aB', 'b', 'match'), regexp('k=1', '(?<key>\w)=(?<value>\d)', 'names')};
res = {regexp('a=1', '(\w)=(\d)', 'tokens', 'once')(:), regexp('ab cd', '\<\w', 'match')};
res = {regexprep('ab', '(a)(b)', '$2\\$1'), regexprep({'aa', 'A'}, 'a', 'x', 'once', 'ignorecase'), regexprep('ab', {'a', 'b'}, {'b', 'c'})};
res = regexptranslate('escape', 'a.b');
res = regexp('ab', '((a)b)', 'tokens'); % refused
