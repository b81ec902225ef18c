function blad = m_siecznych(f,fp,a,b,n)
% Zadanie 1.1 - metoda siecznych
blad = zeros(1,n);
for k = 1:n
    x = a - fp(a)*(b-a)/(fp(b)-fp(a));
    if fp(x) < 0
        a = x;
    else
        b = x;
    end
    blad(k) = abs(fp(x));
    fprintf('iteracja %d: x = %.6f, f(x) = %.6f, blad = %e\n', k, x, f(x), blad(k));
end
end
