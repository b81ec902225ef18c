function [X, err] = descend(F, G, x, N, direction, step)
  %DESCEND Common loop of task 2.3. ERR(1) belongs to the starting point.
  x = x(:);
  g = reshape(G(x), [], 1);
  X = repmat(x.', N + 1, 1);
  err = repmat(norm(g), N + 1, 1);
  d = zeros(size(x));
  previous = g;
  for k = 1:N
    if norm(g) > 1e-13
      d = direction(x, g, previous, d);
      x = x + step(x, g, d) * d;
      previous = g;
      g = reshape(G(x), [], 1);
    end
    X(k + 1, :) = x.';
    err(k + 1) = norm(g);
    disp(num2str([k, x.', F(x), err(k + 1)], 10));
  end
end
