function d = diff_backward(f, x, h)
if nargin < 3, h = 1e-6; end
d = (f(x) - f(x - h)) / h;
end
