function t_min = m_Newtona2(f,fp,fd,x0,d,t0,m)
% Zadanie 2.2 - Newton w kierunku d z dwuskośnym testem Goldsteina
x0 = x0(:)';
d = d(:)';
g0 = f(x0);
gp0 = dot(fp(x0), d);
t_min = 0;
if gp0 == 0
    return
end

t = t0;
for k = 1:20
    x = x0 + t*d;
    t = t - dot(fp(x), d)/(d*fd(x)*d');
    if ~isfinite(t)
        break
    end
    g = f(x0 + t*d);
    if t ~= 0 && g <= g0 + m(1)*t*gp0 && g >= g0 + m(2)*t*gp0
        t_min = t;
        return
    end
end

% Newton nie trafił: zmniejszam albo zwiększam krok, aż test przejdzie
za_maly = 0;
za_duzy = Inf;
t = -sign(gp0);
for k = 1:60
    g = f(x0 + t*d);
    if ~(g <= g0 + m(1)*t*gp0)
        za_duzy = t;
    elseif g < g0 + m(2)*t*gp0
        za_maly = t;
    else
        t_min = t;
        return
    end
    if isinf(za_duzy)
        t = 2*t;
    else
        t = (za_maly + za_duzy)/2;
    end
end
t_min = za_maly;
end
