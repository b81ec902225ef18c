function [A,b,c] = zmien_baze(A,b,c,nr_kol_do_bazy,nr_kol_z_bazy)
% Zadanie 4.1 - następna tabela sympleksowa
[~,w] = max(A(:,nr_kol_z_bazy)); % wiersz z jedynką
element = A(w,nr_kol_do_bazy);
A(w,:) = A(w,:)/element;
b(w) = b(w)/element;
for i = 1:size(A,1)
    if i ~= w
        mnoznik = A(i,nr_kol_do_bazy);
        A(i,:) = A(i,:) - mnoznik*A(w,:);
        b(i) = b(i) - mnoznik*b(w);
    end
end
mnoznik = c(nr_kol_do_bazy);
for j = 1:size(A,2)
    c(j) = c(j) - mnoznik*A(w,j);
end
end
