function y = fun(kind, F, x, rho, eta)
  %FUN Penalised objective.
  if nargin < 5, eta = 0; end
  y = F(x) + penalty(kind, x, rho, eta);
end
