function [x, fx] = rosenbrock(f, x0, step, tolerance)
% Rosenbrock's method with rotation after a sweep without success.
a = 3;
b = 0.5;
x = x0(:)';
fx = f(x);
n = length(x);
S = eye(n);
e = step*ones(1, n);
d = zeros(1, n);
for iter = 1:20000
    success = false;
    for j = 1:n
        y = x + e(j)*S(j, :);
        fy = f(y);
        if fy < fx
            x = y;
            fx = fy;
            d(j) = d(j) + e(j);
            e(j) = a*e(j);
            success = true;
        else
            e(j) = -b*e(j);
        end
    end
    if ~success
        if max(abs(e)) < tolerance/100
            break
        end
        if all(d ~= 0)
            S = rotate_base(S, d);
            d = zeros(1, n);
        end
    end
end
end
