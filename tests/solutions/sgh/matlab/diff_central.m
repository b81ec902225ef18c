function d = diff_central(f, x, h)
if nargin < 3, h = 1e-6; end
d = (f(x + h) - f(x - h)) / (2*h);
end
