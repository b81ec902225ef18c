function [X, err] = PR(F, G, H, x0, N)
  %PR Polak-Ribiere.
  turn = @(~, g, old, d) sum(g .* (g - old)) / sum(old .^ 2) * d - g;
  [X, err] = descend(F, G, x0, N, turn, @(x, ~, d) line_step(F, G, H, x, d));
end
