function res = gradient_descent(f, x, a, K)
if nargin < 3, a = 0.1; end
if nargin < 4, K = 100; end
timer = tic;
X = x(:)'; F = f(x);
for k = 2:K
    x = x - a * num_grad(f, x);
    X(k,:) = x; F(k,1) = f(x);
end
res = run_record(X, F, timer);
end
