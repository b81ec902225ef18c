function [X, err] = przesuw_kara(F, G, H, x, rho, eta, N)
  %PRZESUW_KARA Shifted penalty. RHO doubles and the multiplier RHO*ETA is kept.
  X = x(:);
  for k = 1:N
    x = subproblem('p', F, G, H, X(:, end), rho, eta);
    X = [X, x];
    disp(num2str([k, x.', F(x), fun('p', F, x, rho, eta)], 10));
    if norm(x - X(:, k)) < 1e-10, break; end
    eta = max(eta + [4, 1] * x .^ 2 - 25, 0) / 2;
    rho = 2 * rho;
  end
  X = X.';
  err = sqrt(sum(diff(X, 1, 1) .^ 2, 2));
end
