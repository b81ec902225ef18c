function [p, fp] = nelder_mead(fun, x0, edge, tol)
%NELDER_MEAD Regular first simplex; outside and inside contraction.
  n = numel(x0);
  offset = (sqrt(n + 1) - 1) / n;
  X = x0(:) + edge / sqrt(2) * [zeros(n, 1), eye(n) + offset];
  y = values(fun, X);
  for count = 1:1e4
    [y, idx] = sort(y);  X = X(:, idx);
    if max(sqrt(sum((X - X(:, 1)) .^ 2, 1))) <= tol, break; end
    mid = mean(X(:, 1:n), 2);
    at = @(mu) (1 + mu) * mid - mu * X(:, end);
    q = at(1);  fq = fun(q);  accept = true;
    if fq < y(1)
      fe = fun(at(2));
      if fe < fq, q = at(2);  fq = fe; end
    elseif fq >= y(end)
      q = at(-0.5);  fq = fun(q);  accept = fq < y(end);
    elseif fq >= y(n)
      fr = fq;  q = at(0.5);  fq = fun(q);  accept = fq <= fr;
    end
    if accept
      X(:, end) = q;  y(end) = fq;
    else
      X = (X + X(:, 1)) / 2;
      y(2:end) = values(fun, X(:, 2:end));
    end
  end
  [fp, best] = min(y);  p = X(:, best);
end

function y = values(fun, X)
  y = arrayfun(@(k) fun(X(:, k)), 1:size(X, 2));
end
