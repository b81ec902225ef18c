function z = gradfun(kind, G, x, rho, eta)
  %GRADFUN Gradient of the penalised objective, as a column.
  if nargin < 5, eta = 0; end
  [~, dp] = penalty(kind, x, rho, eta);
  z = reshape(G(x), [], 1) + dp;
end
