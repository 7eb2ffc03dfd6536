package vm

// A Label is a place in the code.
type Label int32

// NewLabel returns a label that Mark has yet to place.
func (b *Builder) NewLabel() Label {
	b.labels = append(b.labels, -1)
	return Label(len(b.labels) - 1)
}

// Mark places l at the next instruction.
func (b *Builder) Mark(l Label) {
	if in := b.last(); in != nil && in.op == jump && Label(in.n) == l {
		n := len(b.fn.code) - 1
		b.fn.code, b.fn.pos = b.fn.code[:n], b.fn.pos[:n]
	}
	b.joined = len(b.fn.code)
	b.labels[l] = b.joined
}

// Branch adds a jump that is taken if the condition holds for x and y.
func (b *Builder) Branch(condition Op, x, y Reg, to Label) {
	if in := b.last(); in != nil && condition == IfLess && in.op == Add && in.a == x && in.b == x {
		*in = instr{op: addJumpLess, a: x, b: in.c, c: y, n: int32(to)}
		b.fn.pos[len(b.fn.pos)-1] = b.Pos
		return
	}
	b.emit(instr{op: condition, b: x, c: y, n: int32(to)})
}

// maxTest is the most instructions that the test of a loop may have for Jump to repeat it.
const maxTest = 8

// Jump adds a jump. In place of one back to the test of a loop it repeats that
// test, negated. A turn then takes one jump, where it would take two.
func (b *Builder) Jump(to Label) {
	if start := b.labels[to]; start >= 0 {
		end := start
		for end < len(b.fn.code) && b.fn.code[end].op < ret && end-start < maxTest {
			end++
		}
		if end < len(b.fn.code) && b.fn.code[end].op >= IfTrue {
			test, body := b.fn.code[end], b.NewLabel()
			b.labels[body], b.joined = end+1, max(b.joined, end+1)
			b.fn.code = append(b.fn.code, b.fn.code[start:end]...)
			b.fn.pos = append(b.fn.pos, b.fn.pos[start:end]...)
			b.Branch(test.op.Negated(), test.b, test.c, body)
			to = Label(test.n)
		}
	}
	b.emit(instr{op: jump, n: int32(to)})
}
