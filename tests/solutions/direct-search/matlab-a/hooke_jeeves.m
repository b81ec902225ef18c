function [x, fx] = hooke_jeeves(f, x0, step, tolerance)
% Hooke-Jeeves method.
xB0 = x0(:)';
FB0 = f(xB0);
start = xB0;
e = step;
while e >= tolerance
    [xB, FB] = trial_stage(f, start, e);
    if FB < FB0 && norm(xB - xB0) > e/2
        start = 2*xB - xB0;     % working step
        xB0 = xB;
        FB0 = FB;
    else
        start = xB0;            % back to the last base
        e = e/2;
    end
end
x = xB0;
fx = FB0;
end
