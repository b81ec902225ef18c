function [X, err] = Newton_Rn(F, G, H, x0, N)
  %NEWTON_RN Newton's direction followed by a line search.
  turn = @(x, g, ~, ~) -pinv(H(x)) * g;
  [X, err] = descend(F, G, x0, N, turn, @(x, ~, d) line_step(F, G, H, x, d));
end
