A68LLVM ?= a68llvm
OBJECTS = money.o ledger.o main.o interest.o

bank: $(OBJECTS)
	$(A68LLVM) build $(OBJECTS) -o $@

%.o: %.a68
	$(A68LLVM) build -c $< $(filter %.o,$^) -o $@ --dep-file $*.d

# A module is compiled before its accessors, and a hole before its egg.
ledger.o: money.o
main.o: ledger.o
interest.o: main.o

clean:
	rm -f bank *.o *.d

.PHONY: clean
-include $(OBJECTS:.o=.d)
