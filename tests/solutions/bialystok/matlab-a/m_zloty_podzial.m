function blad = m_zloty_podzial(f,a,b,n)
% Zadanie 1.1 - złoty podział
alfa = (sqrt(5)-1)/2;
blad = zeros(1,n);
for k = 1:n
    x1 = b - alfa*(b-a);
    x2 = a + alfa*(b-a);
    if f(x1) <= f(x2)
        b = x2;
    else
        a = x1;
    end
    xmin = (a+b)/2;
    blad(k) = b - a;
    fprintf('iteracja %d: a = %.6f, b = %.6f, xmin = %.6f, blad = %e\n', k, a, b, xmin, blad(k));
end
end
