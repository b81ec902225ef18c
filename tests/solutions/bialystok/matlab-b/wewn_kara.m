function [X, err] = wewn_kara(F, G, H, x, rho, N)
  %WEWN_KARA Inverse barrier with RHO divided by ten in every iteration.
  X = x(:);
  for k = 1:N
    x = subproblem('w', F, G, H, X(:, end), rho, 0);
    X = [X, x];
    disp(num2str([k, x.', F(x), fun('w', F, x, rho)], 10));
    if norm(x - X(:, k)) < 1e-10, break; end
    rho = rho / 10;
  end
  X = X.';
  err = sqrt(sum(diff(X, 1, 1) .^ 2, 2));
end
