function [p, dp, d2p] = penalty(kind, x, rho, eta)
  %PENALTY Penalty term for variant 11, with its gradient and Hessian.
  Q = diag([8, 2]);
  x = x(:);
  g = x.' * Q * x / 2 - 25;
  if strcmp(kind, 'p')
    s = max(g + eta, 0);
    w = rho * [s^2 / 2, s, s > 0];
  else
    w = rho * [-1 / g, 1 / g^2, -2 / g^3];  % inverse barrier
    if g >= 0, w(1) = Inf; end
  end
  normal = Q * x;
  p = w(1);
  dp = w(2) * normal;
  d2p = w(2) * Q + w(3) * (normal * normal.');
end
