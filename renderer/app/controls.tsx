import { type LucideIcon, X } from 'lucide-react';
import { type ButtonHTMLAttributes, type ReactElement, type ReactNode, useId } from 'react';
import { useUi } from './store.ts';

interface IconButtonProps extends ButtonHTMLAttributes<HTMLButtonElement> {
  icon: LucideIcon;
  label: string;
  keys?: string;
  /** Shows the label too, where the window is wide enough. */
  captioned?: boolean;
}

export function IconButton({ icon: Icon, label, keys, captioned, ...rest }: IconButtonProps): ReactElement {
  return (
    <button type="button" className="tool" aria-label={label} title={keys ? `${label} (${keys})` : label} {...rest}>
      <Icon size={17} aria-hidden />
      {captioned && <span className="caption">{label}</span>}
    </button>
  );
}

interface SegmentedProps<T> {
  label: string;
  options: readonly (readonly [value: T, caption: string, disabled?: boolean])[];
  value: T | undefined;
  onChange(value: T): void;
  hideLabel?: boolean;
}

/** Real radio buttons, so that the keyboard and screen readers work as they do everywhere. */
export function Segmented<T>({ label, options, value, onChange, hideLabel }: SegmentedProps<T>): ReactElement {
  const name = useId();
  return (
    <fieldset className="field">
      <legend className={hideLabel ? 'unseen' : undefined}>{label}</legend>
      <div className="segmented">
        {options.map(([option, caption, disabled]) => (
          <label key={caption}>
            <input
              type="radio"
              name={name}
              checked={option === value}
              disabled={disabled}
              onChange={() => onChange(option)}
            />
            <span>{caption}</span>
          </label>
        ))}
      </div>
    </fieldset>
  );
}

export function Check(props: { label: string; checked?: boolean; onChange(checked: boolean): void }): ReactElement {
  const { label, checked = false, onChange } = props;
  return (
    <label className="check">
      <input type="checkbox" checked={checked} onChange={({ target }) => onChange(target.checked)} />
      {label}
    </label>
  );
}

export function Facts({ rows }: { rows: [name: string, value: ReactNode][] }): ReactElement {
  return (
    <dl className="facts">
      {rows.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function SidePanel({ title, children }: { title: string; children: ReactNode }): ReactElement {
  return (
    <aside className="panel" aria-label={title}>
      <header>
        <h2>{title}</h2>
        <IconButton icon={X} label="Close panel" onClick={() => useUi.setState({ panel: undefined })} />
      </header>
      {children}
    </aside>
  );
}
