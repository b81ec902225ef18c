function [x, fx] = zangwill(f, x0, step, tolerance)
% Zangwill's method.
x = x0(:)';
n = length(x);
S = eye(n);
C = eye(n);
accuracy = tolerance/100;
x = x + line_min(f, x, S(n, :), step, accuracy)*S(n, :);
t = 1;
for k = 1:2000
    previous = x;
    for attempt = 1:n
        c = C(t, :);
        a = line_min(f, x, c, step, accuracy);
        t = mod(t, n) + 1;
        if abs(a) >= tolerance
            break
        end
    end
    if abs(a) < tolerance
        break
    end
    x = x + a*c;
    for j = 1:n
        x = x + line_min(f, x, S(j, :), step, accuracy)*S(j, :);
    end
    u = (x - previous)/norm(x - previous);
    x = x + line_min(f, x, u, step, accuracy)*u;
    S = [S(2:n, :); u];
end
fx = f(x);
end
