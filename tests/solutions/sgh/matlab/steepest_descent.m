function res = steepest_descent(f, x, a, g, K)
if nargin < 3, a = 5; end
if nargin < 4, g = 100; end
if nargin < 5, K = 100; end
timer = tic;
X = x(:)'; F = f(x);
for k = 2:K
    x = line_search(f, x, x - a * num_grad(f, x), g);
    X(k,:) = x; F(k,1) = f(x);
end
res = run_record(X, F, timer);
end
