function [x, S] = powell_run(f, x, S, e, tolerance)
% Iterations of Powell I until the point moves by less than 0.1*tolerance.
for iter = 1:500
    start = x;
    for j = 1:length(x)
        x = x + line_min(f, x, S(j, :), e, tolerance/100)*S(j, :);
    end
    if norm(x - start) < 0.1*tolerance
        break
    end
    u = (x - start)/norm(x - start);
    x = x + line_min(f, x, u, e, tolerance/100)*u;
    S = [S(2:end, :); u];
end
end
