function blad = m_Newtona(f,fp,fd,x0,n)
% Zadanie 1.1 - metoda Newtona
blad = zeros(1,n);
x = x0;
for k = 1:n
    x = x - fp(x)/fd(x);
    blad(k) = abs(fp(x));
    fprintf('iteracja %d: x = %.6f, f(x) = %.6f, blad = %e\n', k, x, f(x), blad(k));
end
end
