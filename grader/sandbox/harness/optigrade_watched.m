function f = optigrade_watched(order, count, formula)
  % The formula as a function that records its points. It takes f(x), or f(x1, x2).
  f = @(varargin) evaluate(order, count, formula, varargin);
end

function y = evaluate(order, count, formula, point)
  global optigrade_path optigrade_count
  if count > 1 && numel(point) == 1
    point = num2cell(point{1});
  end
  if numel(point) ~= count
    error('the objective takes a point of %d coordinates, not %d', count, numel(point));
  end
  y = formula(point{:});
  % More points at once are a plot.
  if optigrade_count < 20000 && isnumeric(point{1}) && numel(point{1}) <= 1 + 7 * (count == 1)
    for x = reshape([point{:}], count, [])
      optigrade_count += 1;
      if optigrade_count > rows(optigrade_path)
        optigrade_path(2 * optigrade_count, count + 1) = 0;
      end
      optigrade_path(optigrade_count, :) = [order; real(x)];
    end
  end
end
