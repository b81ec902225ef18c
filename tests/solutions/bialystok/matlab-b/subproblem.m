function x = subproblem(kind, F, G, H, x, rho, eta)
  %SUBPROBLEM Minimise the penalised objective by Newton's method, silently.
  FK = @(y) fun(kind, F, y, rho, eta);
  GK = @(y) gradfun(kind, G, y, rho, eta);
  HK = @(y) hesfun(kind, H, y, rho, eta);
  for k = 1:200
    [V, L] = eig(HK(x));
    d = -V * ((V.' * GK(x)) ./ max(abs(diag(L)), 1e-6));
    if norm(d) < 1e-10, break; end
    move = m_Newtona2(FK, GK, HK, x, d, 0, [0.1, 0.9]) * d;
    if isinf(FK(x + 1.05 * move)), move = move / 2; end  % keep off the boundary
    x = x + move;
    if norm(move) < 1e-12, break; end
  end
end
