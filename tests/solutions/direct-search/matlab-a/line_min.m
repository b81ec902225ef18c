function lambda = line_min(f, x, d, e, accuracy)
% Minimum of f(x + lambda*d): bracketing, then golden section.
a = -e; m = 0; b = e;
f0 = f(x);
fa = f(x + a*d); fm = f0; fb = f(x + b*d);
while fa < fm || fb < fm
    if fb < fa
        a = m; fa = fm; m = b; fm = fb;
        b = m + 2*(m - a); fb = f(x + b*d);
    else
        b = m; fb = fm; m = a; fm = fa;
        a = m - 2*(b - m); fa = f(x + a*d);
    end
end
k = (sqrt(5) - 1)/2;
l = b - k*(b - a); fl = f(x + l*d);
r = a + k*(b - a); fr = f(x + r*d);
for i = 1:200
    if b - a < accuracy
        break
    end
    if fl < fr
        b = r; r = l; fr = fl;
        l = b - k*(b - a); fl = f(x + l*d);
    else
        a = l; l = r; fl = fr;
        r = a + k*(b - a); fr = f(x + r*d);
    end
end
lambda = (a + b)/2;
if f(x + lambda*d) >= fm
    lambda = m;
end
end
