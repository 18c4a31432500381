function out = encoded(value)
  % A value as JSON: its class, its size, and its elements by columns.
  listed = @(numbers) ['[' strjoin(arrayfun(@(x) sprintf('"%.17g"', x), full(double(numbers(:)')), 'UniformOutput', false), ',') ']'];
  nested = @(cells) ['[' strjoin(cellfun(@encoded, cells(:)', 'UniformOutput', false), ',') ']'];
  if iscell(value)
    data = nested(value);
  elseif isstruct(value)
    data = nested({fieldnames(value), struct2cell(value(:))(:)});
  elseif isobject(value) || is_function_handle(value)
    data = '[]';
  else
    data = listed([real(double(value(:))); imag(double(value(:)))(1:numel(value)*iscomplex(value))]);
  end
  out = sprintf('["%s",[%s],%s]', class(value), strjoin(arrayfun(@num2str, size(value), 'UniformOutput', false), ','), data);
end
