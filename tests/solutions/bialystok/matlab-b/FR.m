function [X, err] = FR(F, G, H, x0, N)
  %FR Fletcher-Reeves.
  turn = @(~, g, old, d) sum(g .^ 2) / sum(old .^ 2) * d - g;
  [X, err] = descend(F, G, x0, N, turn, @(x, ~, d) line_step(F, G, H, x, d));
end
