function d = diff_complex(f, x, h)
if nargin < 3, h = 1e-6; end
d = imag(f(x + 1i*h)) / h;
end
