function best = line_search(f, x0, x1, g)
if nargin < 4, g = 100; end
step = (x1 - x0) / g;
i = 0;
while i < g && f(x0 + (i + 1)*step) < f(x0 + i*step)
    i = i + 1;
end
best = x0 + i*step;
end
