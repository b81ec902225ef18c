function blad = m_Davidon(f,fp,a,b,n)
% Zadanie 1.1 - interpolacja sześcienna Davidona
blad = zeros(1,n);
x = a;
for k = 1:n
    M = [a^3 a^2 a 1; b^3 b^2 b 1; 3*a^2 2*a 1 0; 3*b^2 2*b 1 0];
    if rcond(M) > eps % gdy a i b prawie się pokrywają, x zostaje bez zmian
        w = M \ [f(a); f(b); fp(a); fp(b)];
        A = w(1);
        B = w(2);
        C = w(3);
        if abs(A) < 1e-9*abs(B) % wyszła parabola
            x = -C/(2*B);
        else
            x = (-B + sqrt(max(B^2 - 3*A*C, 0)))/(3*A);
        end
        if fp(x) < 0
            a = x;
        else
            b = x;
        end
    end
    blad(k) = abs(fp(x));
    fprintf('iteracja %d: x = %.6f, f(x) = %.6f, blad = %e\n', k, x, f(x), blad(k));
end
end
