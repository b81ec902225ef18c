function [x, fx] = powell_2(f, x0, step, tolerance)
% Powell's second variant: a direction is replaced only if the base stays good.
x = x0(:)';
n = length(x);
S = eye(n);
delta = 1;
lambda = zeros(1, n);
for k = 1:10000
    start = x;
    for j = 1:n
        lambda(j) = line_min(f, x, S(j, :), step, tolerance/100);
        x = x + lambda(j)*S(j, :);
    end
    alpha = norm(x - start);
    if alpha < 0.1*tolerance
        break
    end
    u = (x - start)/alpha;
    x = x + line_min(f, x, u, step, tolerance/100)*u;
    [largest, s] = max(abs(lambda));
    if largest*delta/alpha >= 0.8
        S(s, :) = u;
        delta = largest*delta/alpha;
    end
end
fx = f(x);
end
