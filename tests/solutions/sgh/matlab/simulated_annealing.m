function res = simulated_annealing(f, x0, d, t0, a, K)
if nargin < 6, K = 100; end
timer = tic;
x = x0; t = t0;
X = x(:)'; F = f(x);
A = NaN(K, 1); T = NaN(K, 1);
for k = 2:K
    y = x - d + 2*d*rand(size(x));
    A(k) = min(1, exp((F(k-1) - f(y)) / t));
    if rand < A(k)
        x = y;
    end
    X(k,:) = x; F(k,1) = f(x);
    T(k) = t;
    t = a * t;
end
res = run_record(X, F, timer);
res.A_k = A;
res.t_k = T;
end
