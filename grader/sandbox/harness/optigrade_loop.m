function optigrade_loop(here)
  reply = '{}';
  while true
    fflush(stdout);
    fputs(stderr, [char([30, 31]), reply, "\n"]);
    % fgetl would wait for the character after the line.
    count = str2double(fread(stdin, 10, 'char=>char')');
    if isempty(count) || isnan(count)
      return
    end
    request = eval(fread(stdin, count, 'char=>char')');
    try
      reply = answer(here, request{:});
    catch problem
      reply = failure(problem);
    end
  end
end

function reply = answer(here, at, name, outputs, shared, call)
  global optigrade_path optigrade_count
  optigrade_path = [];
  optigrade_count = 0;
  for file = glob(fullfile(here, sprintf('script%d', at), 'setup.txt'))'
    cellfun(@attempt, strsplit(fileread(file{1}), "\n"));
  end
  for field = fieldnames(shared)'
    share(field{1}, shared.(field{1}));
  end
  format short
  rand('state', 1);
  randn('state', 1);
  named = str2func(sprintf('optigrade_named%d', at));
  target = named(name);
  values = cell(1, outputs);
  if outputs
    [values{:}] = call(target, named);
  else
    call(target, named)  % without a semicolon, as at the prompt
  end
  if outputs == 1
    values = values{1};
  end
  reply = ['{"value":', plain(values, 0), ',"path":[', rows_of(optigrade_path(1:optigrade_count, :)), ']}'];
end

function attempt(statement)
  eval(statement, '');
end

function share(name, value)
  eval(['global ', name, '; ', name, ' = value;']);
end

function reply = failure(problem)
  place = '';
  for frame = problem.stack(:)'
    at = regexp(frame.file, '(?:file|script)(\d+)[/\\](?!optigrade)', 'tokens', 'once');
    if ~isempty(at) && frame.line > 0
      place = sprintf(',"source":%s,"line":%d', at{1}, frame.line);
      break
    end
  end
  reply = ['{"error":', quoted(problem.message), place, '}'];
end

function text = quoted(text)
  text = strrep(strrep(strrep(text(:)', '\', '\\'), '"', '\"'), "\n", '\n');
  text = ['"', text, '"'];
end

% jsonencode loses small numbers, NaN and Inf.
function text = rows_of(matrix)
  text = '';
  if ~isempty(matrix)
    text = sprintf(['[', repmat('%.17g,', 1, columns(matrix) - 1), '%.17g],'], matrix.');
    text = strrep(strrep(text(1:end - 1), 'Inf', 'Infinity'), 'NA', 'NaN');
  end
end

function text = plain(value, depth)
  if depth > 5 || is_function_handle(value)
    text = 'null';
  elseif ischar(value)
    text = quoted(value);
  elseif islogical(value) && isscalar(value)
    text = mat2str(value);
  elseif iscomplex(value) && any(imag(value(:)))
    text = '"complex"';
  elseif isnumeric(value) || islogical(value)
    text = ['[', rows_of(real(double(full(value(:, :))))), ']'];
  elseif iscell(value)
    text = ['[', strjoin(cellfun(@(v) plain(v, depth + 1), value(:)', 'UniformOutput', false), ','), ']'];
  elseif ~isstruct(value)
    text = plain(struct(value), depth + 1);
  elseif ~isscalar(value)
    text = plain(num2cell(value), depth);
  else
    entry = @(name) [quoted(name), ':', plain(value.(name), depth + 1)];
    text = ['{', strjoin(cellfun(entry, fieldnames(value)', 'UniformOutput', false), ','), '}'];
  end
end
