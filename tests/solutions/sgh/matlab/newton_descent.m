function res = newton_descent(f, x, K)
if nargin < 3, K = 100; end
timer = tic;
X = x(:)'; F = f(x);
for k = 2:K
    G = num_grad(f, x);
    H = num_hessian(f, x);
    if abs(det(H)) < 1e-3
        H = H + 1e-3 * eye(numel(x));
    end
    x = x - reshape(H \ G(:), size(x));
    X(k,:) = x; F(k,1) = f(x);
end
res = run_record(X, F, timer);
end
