function z = gradfun(met,fp,x,ro,eta)
% Zadanie 3.1 - gradient funkcji z karą
[g,dg] = ograniczenia(x);
z = reshape(fp(x), 1, 2);
for j = 1:3
    if met == 'p'
        z = z + ro(j)*max(0, g(j) + eta(j))*dg(j,:);
    else
        z = z - ro/g(j)*dg(j,:);
    end
end
end
