// Times CGAL's CORE::Expr on the tape that arrives on standard input: builds it, takes its sign, frees it.
// A row is "number P/Q", or an operation and the rows of its two operands. Prints the sign and the seconds.
#include <CGAL/CORE_Expr.h>

#include <algorithm>
#include <ctime>
#include <iostream>
#include <string>
#include <vector>

struct Row {
    char operation = 0;  // 0 for a number
    CORE::BigRat number;
    CORE::BigInt integer;
    bool whole = false;
    size_t left = 0, right = 0;
};

static CORE::Expr value_of(const Row &row, const std::vector<CORE::Expr> &values) {
    switch (row.operation) {
    case 'a': return values[row.left] + values[row.right];
    case 's': return values[row.left] - values[row.right];
    case 'm': return values[row.left] * values[row.right];
    case 'd': return values[row.left] / values[row.right];
    case 'r': return sqrt(values[row.left]);
    default: return row.whole ? CORE::Expr(row.integer) : CORE::Expr(row.number);
    }
}

static int sign_of(const std::vector<Row> &tape) {
    std::vector<CORE::Expr> values;
    values.reserve(tape.size());
    for (const Row &row : tape) values.push_back(value_of(row, values));
    return values.back().sign();
}

int main() {
    std::vector<Row> tape;
    for (std::string word; std::cin >> word;) {
        Row row;
        if (word == "number") {
            std::cin >> word;
            row.number = CORE::BigRat(word);
            row.integer = numerator(row.number);
            row.whole = denominator(row.number) == 1;
        } else {
            row.operation = word[0];
            std::cin >> row.left >> row.right;
        }
        tape.push_back(row);
    }
    int sign = 0;
    double best = 1e9, spent = 0;
    while (spent < 0.03) {
        std::clock_t start = std::clock();
        sign = sign_of(tape);
        double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
        best = std::min(best, seconds);
        spent += seconds;
    }
    std::cout << sign << ' ' << best << '\n';
}
