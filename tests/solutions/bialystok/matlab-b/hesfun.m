function A = hesfun(kind, H, x, rho, eta)
  %HESFUN Hessian of the penalised objective.
  if nargin < 5, eta = 0; end
  [~, ~, d2p] = penalty(kind, x, rho, eta);
  A = H(x) + d2p;
end
